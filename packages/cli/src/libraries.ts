// The entry of dist/cli-libraries.cjs. The build leads each `import()` of a package in a command to this table.
export const LIBRARIES = {
  '@taskvisor/api/stores': () => require('@taskvisor/api/stores'),
  '@taskvisor/check': () => require('@taskvisor/check'),
  '@taskvisor/control': () => require('@taskvisor/control'),
  '@taskvisor/dashboard': () => require('@taskvisor/dashboard'),
  '@taskvisor/latency': () => require('@taskvisor/latency'),
  '@taskvisor/visor': () => require('@taskvisor/visor'),
  '@taskvisor/base': () => require('@taskvisor/base'),
  '@taskvisor/store-nats': () => require('@taskvisor/store-nats'),
  '@taskvisor/wire': () => require('@taskvisor/wire'),
};
