apiVersion: v1
kind: Service
metadata:
  name: driftmap
spec:
  # The page shows the events of the replica that serves it, so a client should stay with one.
  sessionAffinity: ClientIP
  ports:
    - name: http
      port: 8080
      targetPort: http
