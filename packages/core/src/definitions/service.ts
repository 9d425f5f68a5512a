import { define } from './registry.js';

/** Defines a class whose instances live in agents and are called from afar. Call it at the top level of a module. */
export function service<C extends ServiceClass>(name: string, serviceClass: C): Service<C> {
  return define<Service<C>>({ kind: 'service', name, class: serviceClass }, serviceClass);
}

/** A named class, as `service` returns it. */
export interface Service<C extends ServiceClass = ServiceClass> {
  readonly kind: 'service';
  readonly name: string;
  /** The class itself. */
  readonly class: C;
}

/** Any class. */
export type ServiceClass = new (...args: never) => object;
