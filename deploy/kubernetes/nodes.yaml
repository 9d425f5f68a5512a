# The other nodes. They wait for the secret "visor".
apiVersion: apps/v1
kind: Deployment
metadata:
  name: node
spec:
  replicas: 2
  selector:
    matchLabels: { app: visor-node }
  template:
    metadata:
      labels: { app: visor-node }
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
            - join
            - --advertise=$(POD_IP)
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: VISOR_TOKEN
              valueFrom:
                secretKeyRef: { name: visor, key: node-token }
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
      volumes:
        - name: state
          emptyDir: {}
