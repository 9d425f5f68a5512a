import { encode } from '@taskvisor/wire';
import type { Role } from '../agent/role.js';
import { findDefinition } from '../definitions/registry.js';
import type { Service } from '../definitions/service.js';
import { CALL_CHANNEL, type ToCaller } from '../rpc/calls/call-protocol.js';
import { Callee } from '../rpc/calls/callee.js';
import { methodTable } from '../rpc/calls/method-table.js';

export interface ServiceOrder {
  name: string;
  args: unknown[];
}

/** Makes an agent a replica: it builds one instance, and serves the master's calls to it. */
export const serviceRole: Role = ({ master }, order) => {
  const { name, args } = order as ServiceOrder;
  try {
    const instance: object = Reflect.construct(findDefinition<Service>('service', name).class, args);
    const services = new Map([[name, methodTable(instance)]]);
    const callee = new Callee(master.line, { services, explain: (thrown) => master.explain(thrown) });
    return { receive: (message) => callee.receive(message), stop: () => callee.close() };
  } catch (thrown) {
    master.line.post(CALL_CHANNEL.calls, ['broken'] satisfies ToCaller, encode(master.explain(thrown)));
    return { receive: (message) => master.line.release(message), stop() {} };
  }
};
