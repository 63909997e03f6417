apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: driftmap
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: driftmap
