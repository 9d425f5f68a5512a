# A first server and two more nodes, on one Docker network. See docs/deploy.md.
x-visor: &visor
  image: taskvisor
  restart: unless-stopped
  # A visor drains for up to 30 s.
  stop_grace_period: 45s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  first:
    <<: *visor
    build: .
    command: [init, --name=first, --advertise=first]
    volumes:
      - first:/var/lib/taskvisor
    healthcheck:
      test: [CMD, visor, nodes]
      interval: 30s
      start_period: 30s

  node:
    <<: *visor
    command: [join]
    environment:
      VISOR_TOKEN: ${VISOR_TOKEN:-}
    depends_on:
      first:
        condition: service_healthy
    deploy:
      replicas: 2

volumes:
  first:
