apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: taskvisor
resources: [nats.yaml, first.yaml, nodes.yaml]
images:
  # Where you pushed the image of deploy/docker.
  - name: taskvisor
    newName: registry.example.com/taskvisor
    newTag: 0.1.0
