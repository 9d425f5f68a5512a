import { VisorError } from '@taskvisor/base';

/** Something that every member of a job knows by name, because each has loaded the program. */
export interface Definition {
  readonly kind: 'task' | 'agent' | 'service';
  readonly name: string;
}

type Kind = Definition['kind'];

const FORMS: Record<Kind, string> = {
  task: "const double = task('double', (n: number) => n * 2);",
  agent: "const greeter = agent('greeter', (self) => self.send(0, 'hello', self.id));",
  service: "const Counter = service('counter', class { n = 0; add(k: number) { return (this.n += k); } });",
};

// One for each thread, like the program's modules, whose top level fills it.
const definitions = new Map<string, Definition>();

export function define<D extends Definition>(definition: D, body: unknown): D {
  const { kind, name } = definition;
  if (typeof name !== 'string' || name === '' || typeof body !== 'function') {
    throw new VisorError('BAD_DEFINITION', `${kind}() takes a name, then the code to run:\n\n  ${FORMS[kind]}`);
  }
  if (definitions.has(keyOf(definition))) {
    throw new VisorError(
      'DUPLICATE_NAME',
      `Two ${kind}s are named "${name}". Agents find each by its name, so define it once, at the top level of a ` +
        `module, with a name of its own:\n\n  ${FORMS[kind]}`,
    );
  }
  definitions.set(keyOf(definition), definition);
  return Object.freeze(definition);
}

export function findDefinition<D extends Definition>(kind: D['kind'], name: string): D {
  const definition = definitions.get(keyOf({ kind, name }));
  if (definition === undefined) throw unknownDefinition({ kind, name });
  return definition as D;
}

export function definitionKeys(): string[] {
  return [...definitions.keys()];
}

export function keyOf({ kind, name }: Definition): string {
  return `${kind} ${name}`;
}

/** Refuses what is no definition of this kind, such as a plain function. */
export function checkDefinition(kind: Kind, given: unknown, method: string): void {
  if ((given as Definition | undefined)?.kind === kind) return;
  const what = typeof given === 'function' ? 'a plain function' : 'something else';
  throw new VisorError(
    'BAD_DEFINITION',
    `${method}() needs what ${kind}() returns, and got ${what}. Functions cannot travel to agents, only their names. ` +
      `Define it at the top level of a module, and pass that:\n\n  ${FORMS[kind]}`,
  );
}

export function unknownDefinition({ kind, name }: Definition): VisorError {
  return new VisorError(
    'UNKNOWN_DEFINITION',
    `The agents do not know the ${kind} "${name}". They load the program but never run main(), so call ${kind}() at ` +
      `the top level of a module that the program imports, not inside main() or another function:\n\n  ${FORMS[kind]}`,
  );
}
