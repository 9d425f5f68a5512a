import { connect, type Socket } from 'node:net';
import { VisorError } from '@taskvisor/base';
import { type ControlPlane, type MeshPort, type NodeToken, openMeshPort, Relay } from '@taskvisor/control';
import type { ReceivedPreamble } from '@taskvisor/wire';
import { localHost } from '../daemon/addresses.js';
import type { HostedJob } from './hosted-job.js';

export interface NodePortOptions {
  plane: ControlPlane;
  token: NodeToken;
  instance: string;
  bind: string;
  /** 0 for any. */
  port: number;
  log(line: string): void;
}

/** The ways to a node's jobs: its port, and pipes through NATS that end there. Its agents go out by the relay here too. */
export class NodePort {
  private readonly relays: Record<'pulse' | 'data', Relay>;
  private meshPort: MeshPort | undefined;

  constructor(
    private readonly options: NodePortOptions,
    private readonly findJob: (id: string) => HostedJob | undefined,
  ) {
    this.relays = { pulse: new Relay(options.token, 'pulse'), data: new Relay(options.token, 'data') };
  }

  /** As seen from this machine. */
  get address(): { host: string; port: number } {
    return { host: localHost(this.options.bind), port: this.meshPort?.port ?? 0 };
  }

  async open(): Promise<void> {
    const { plane, instance, log } = this.options;
    this.meshPort = await openMeshPort(this.options, (preamble, socket) => this.admit(preamble, socket));
    plane.serveRelay(instance, (request) => {
      this.relays[request.lane]
        .accept(request, () => connect({ ...this.address, noDelay: true }))
        .catch((error: Error) => log(`could not relay a connection: ${error.message}`));
    });
  }

  async close(): Promise<void> {
    this.meshPort?.close();
    await Promise.all(Object.values(this.relays).map((relay) => relay.close()));
  }

  private admit(preamble: ReceivedPreamble, socket: Socket): ((socket: Socket) => void) | Promise<() => void> {
    const { to, instance } = preamble;
    if (to !== 'relay' && instance !== this.options.instance) {
      throw new VisorError('WRONG_NODE', 'another visor listens there');
    }
    const job = this.findJob(preamble.job);
    if (job === undefined) throw new VisorError('UNKNOWN_JOB', 'its visor no longer has the job.');
    job.checkKey(preamble);
    return to === 'relay' ? this.relays.data.connect(instance, socket) : job.admit(to, preamble);
  }
}
