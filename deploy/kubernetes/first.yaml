# The node that makes the cluster, and keeps its keys. Jobs start without it.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: first
spec:
  serviceName: first
  replicas: 1
  selector:
    matchLabels: { app: visor-first }
  template:
    metadata:
      labels: { app: visor-first }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # A visor drains for up to 30 s.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: visor
          image: taskvisor
          args:
            - init
            - --advertise=$(POD_IP)
            - --nats=nats://taskvisor:$(NATS_PASSWORD)@nats-0.nats:4222,nats://nats-1.nats:4222,nats://nats-2.nats:4222
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: nats, key: password }
          readinessProbe:
            tcpSocket: { port: 7421 }
          # The visor offers as many CPUs as its limit allows.
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: state, mountPath: /var/lib/taskvisor }
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
