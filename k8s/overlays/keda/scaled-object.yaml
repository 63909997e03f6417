apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: driftmap
  labels:
    app.kubernetes.io/name: driftmap
spec:
  scaleTargetRef:
    name: driftmap
  # Never zero: the page and the API need a replica.
  minReplicaCount: 1
  maxReplicaCount: 8
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # Each change rebalances the group, and may move the learner.
        scaleDown:
          stabilizationWindowSeconds: 600
          policies:
            - { type: Pods, value: 1, periodSeconds: 120 }
  triggers:
    # These repeat `brokers`, `name`, `topic` and `kafka.from` of driftmap.yaml. KEDA connects from its own
    # namespace, so the brokers need their full names.
    - type: kafka
      metadata:
        bootstrapServers: kafka.default.svc:9092
        consumerGroup: driftmap
        topic: events
        offsetResetPolicy: earliest
        lagThreshold: '50000'
