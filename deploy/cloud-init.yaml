#cloud-config
# A node in a region, on Debian or Ubuntu. Fill in the token and the three settings.
package_update: true
packages:
  - ca-certificates
  - curl
write_files:
  - path: /run/taskvisor-node-token
    permissions: "0600"
    content: |
      PASTE THE NODE TOKEN HERE
  - path: /run/taskvisor-join.sh
    permissions: "0700"
    content: |
      #!/bin/sh
      set -eu
      # Where you keep the file that "npm pack" made.
      PACKAGE_URL='https://example.com/taskvisor.tgz'
      REGION='eu'
      # Behind NAT: the public address or name of this server.
      ADVERTISE=''

      # cloud-init sets no HOME, and npm needs one.
      export HOME="${HOME:-/root}"
      work=$(mktemp -d)
      trap 'rm -rf "$work"' EXIT
      cd "$work"
      curl --fail --silent --show-error --location --retry 5 --output taskvisor.tgz "$PACKAGE_URL"
      tar -xzf taskvisor.tgz package/deploy/install.sh
      sh package/deploy/install.sh taskvisor.tgz \
        join /run/taskvisor-node-token --region "$REGION" ${ADVERTISE:+--advertise "$ADVERTISE"}
      rm /run/taskvisor-node-token
runcmd:
  - [sh, /run/taskvisor-join.sh]
