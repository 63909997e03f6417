apiVersion: apps/v1
kind: Deployment
metadata:
  name: driftmap
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  template:
    metadata:
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '8080'
        prometheus.io/path: /metrics
    spec:
      # A Service named driftmap would otherwise set DRIFTMAP_PORT, which is also a setting.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # With the broker away, the waits of a clean stop add up to about a minute.
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: driftmap
      containers:
        - name: driftmap
          image: driftmap:0.1.0
          args:
            - run
            - --config=/etc/driftmap/config/driftmap.yaml
            - --host=0.0.0.0
            - --port=8080
            - --log-format=json
          env:
            - name: DRIFTMAP_TOKEN
              valueFrom:
                secretKeyRef: { name: driftmap, key: token }
            - name: DRIFTMAP_KAFKA_SASL_PASSWORD
              valueFrom:
                secretKeyRef: { name: driftmap, key: kafka-password, optional: true }
            - name: DRIFTMAP_KAFKA_REGISTRY_PASSWORD
              valueFrom:
                secretKeyRef: { name: driftmap, key: registry-password, optional: true }
            - name: DRIFTMAP_FEAST_TOKEN
              valueFrom:
                secretKeyRef: { name: driftmap, key: feast-token, optional: true }
          ports:
            - name: http
              containerPort: 8080
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          # No CPU limit: the replica that is the learner keeps a second core busy.
          resources:
            requests: { cpu: '1', memory: 1Gi }
            limits: { memory: 2Gi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: config, mountPath: /etc/driftmap/config, readOnly: true }
            - { name: tls, mountPath: /etc/driftmap/tls, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: config
          configMap: { name: driftmap }
        - name: tls
          secret: { secretName: driftmap-tls, optional: true }
        - name: tmp
          emptyDir: { sizeLimit: 1Gi }
