# Workers, NATS and scaling. Temporal and the Secret "waggle" are yours to provide: see docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: waggle

resources:
  - nats.yaml
  - worker.yaml
  - scaling.yaml

images:
  # Where you pushed the image.
  - name: waggle
    newName: example/waggle
    newTag: latest

# A generated name changes with the content, so a change restarts the pods.
configMapGenerator:
  - name: waggle-environment
    literals:
      # KEDA connects from its own namespace, so this has to be a full name.
      - TEMPORAL_ADDRESS=temporal-frontend.temporal.svc.cluster.local:7233
      - TEMPORAL_NAMESPACE=default
      - NATS_URL=nats://nats:4222
  - name: waggle-config
    files: [config.yaml]
  - name: nats-config
    files: [nats.conf]
