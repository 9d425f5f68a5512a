// One client of the store: `visor run program.ts ROLE NAME FOLDER SEED`. It runs until it is killed, or its stdin ends.
import { main } from 'taskvisor';
import { nowMs } from '../history.js';
import { Client } from './client.js';
import { park, ROLES, type Role } from './roles.js';

main(
  async (cluster, [role, name = '', folder = '', seed = '']) => {
    process.stdin.on('end', () => process.kill(process.pid, 'SIGKILL')).resume();
    const client = new Client(cluster, name, folder, seed);
    // The first use of a queue starts to forward what an earlier life left in the outbox.
    await client.accept('unused', 0);
    if (role === 'auditor' && !client.isTold('settle')) await park(client);
    client.record({ type: 'ready', atMs: nowMs() });
    await ROLES[role as Role](client);
    await client.until(() => false);
  },
  { agents: { perNode: 1 } },
);
