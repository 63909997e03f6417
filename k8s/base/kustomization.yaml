apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs:
      app.kubernetes.io/name: driftmap
    includeSelectors: true
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
# The generated name holds a hash of the file, so a change of settings restarts the pods.
configMapGenerator:
  - name: driftmap
    files:
      - driftmap.yaml
