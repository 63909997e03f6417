apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
  - scaled-object.yaml
# Otherwise every apply would undo the scaling.
patches:
  - target: { kind: Deployment, name: driftmap }
    patch: |-
      - op: remove
        path: /spec/replicas
