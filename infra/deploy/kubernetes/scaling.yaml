apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: waggle-worker
spec:
  scaleTargetRef:
    name: waggle-worker
    envSourceContainerName: worker
  # Nothing below watches the queue that runs start on, so one worker has to stay.
  minReplicaCount: 1
  maxReplicaCount: 10
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # A worker that goes takes its warm workspaces with it.
        scaleDown:
          stabilizationWindowSeconds: 900
          policies:
            - { type: Pods, value: 1, periodSeconds: 300 }
  # Each trigger asks for a number of workers, and the largest counts.
  triggers:
    - name: agents-waiting
      type: temporal
      metadata:
        endpointFromEnv: TEMPORAL_ADDRESS
        namespaceFromEnv: TEMPORAL_NAMESPACE
        apiKeyFromEnv: TEMPORAL_API_KEY
        taskQueue: waggle-default.agents
        queueTypes: activity
        targetQueueSize: "32"
    - name: builds-waiting
      type: temporal
      metadata:
        endpointFromEnv: TEMPORAL_ADDRESS
        namespaceFromEnv: TEMPORAL_NAMESPACE
        apiKeyFromEnv: TEMPORAL_API_KEY
        taskQueue: waggle-default.builds
        queueTypes: activity
        targetQueueSize: "2"
    # Work that has started is no backlog. This is how many workers it fills, for the fuller kind of slot.
    - name: slots-in-use
      type: prometheus
      metadata:
        serverAddress: http://prometheus-server.monitoring.svc.cluster.local
        query: >-
          max(sum by (kind) (avg_over_time(waggle_slots_used{pool="default"}[2m]) / (waggle_slots{pool="default"} > 0)))
        threshold: "0.75"
        # No data is an error, which stops scaling down, and not a sign that the workers are idle.
        ignoreNullValues: "false"
