# The settings: see docs/settings.md. Secrets are variables, set in deployment.yaml.
brokers: ['kafka.default.svc:9092']
topic: [events]
name: driftmap
# The names by which clients reach the page and the API. Add the Service's full name, or an Ingress's host.
allowedHosts: [driftmap]
