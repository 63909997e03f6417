apiVersion: apps/v1
kind: Deployment
metadata:
  name: driftmap
spec:
  # An extra pod would wait for ever in a cluster with no spare GPU.
  strategy:
    rollingUpdate:
      maxSurge: 0
      maxUnavailable: 1
  template:
    spec:
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: driftmap
          env:
            - { name: DRIFTMAP_BACKEND, value: tensorflow-gpu }
          # Any replica may be elected the learner, so each needs a GPU.
          resources:
            requests: { memory: 4Gi }
            limits: { memory: 8Gi, nvidia.com/gpu: 1 }
