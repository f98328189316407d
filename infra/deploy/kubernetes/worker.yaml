apiVersion: apps/v1
kind: Deployment
metadata:
  name: waggle-worker
spec:
  # There is no "replicas", or each apply would undo what KEDA has set.
  strategy:
    rollingUpdate: { maxSurge: 25%, maxUnavailable: 0 }
  selector:
    matchLabels: { app.kubernetes.io/name: waggle-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: waggle-worker }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      # A worker needs up to 150 s to hand its work over.
      terminationGracePeriodSeconds: 160
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Kubernetes unmasks /proc only for a pod with a user namespace of its own.
      hostUsers: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        # An emptyDir belongs to root, and a worker has to own its home.
        - name: make-home
          image: waggle
          command: [mkdir, -p, /volume/home]
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: home, mountPath: /volume }
      containers:
        - name: worker
          image: waggle
          # Build slots go with the request below. By default there would be one for each core of the node.
          args: [waggle, worker, --listen, "0.0.0.0:9464", --slots, "32", --build-slots, "2"]
          envFrom:
            - configMapRef: { name: waggle-environment }
            - secretRef: { name: waggle }
          ports:
            - { name: http, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 45
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          # It is patient, because builds can keep every core busy.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 10
            failureThreshold: 6
          # With a limit on the processor, a build could throttle the worker until it misses a heartbeat.
          resources:
            requests: { cpu: "2", memory: 4Gi, ephemeral-storage: 30Gi }
            limits: { memory: 10Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            # The sandbox makes namespaces, mounts in them, and needs a /proc of its own. Each default forbids one.
            seccompProfile: { type: Unconfined }
            appArmorProfile: { type: Unconfined }
            procMount: Unmasked
          volumeMounts:
            - { name: home, mountPath: /var/lib/waggle, subPath: home }
            - { name: config, mountPath: /var/lib/waggle/config.yaml, subPath: config.yaml, readOnly: true }
      volumes:
        # It is only a cache: what has to last is in NATS and Temporal.
        - name: home
          emptyDir: { sizeLimit: 40Gi }
        - name: config
          configMap: { name: waggle-config }
