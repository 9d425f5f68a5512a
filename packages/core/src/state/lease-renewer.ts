/** The part of a store that renews leases. A lease is text, so that any thread can renew it. */
export interface LeaseRenewer {
  /** Ignores those that have ended. */
  renew(leases: string[]): Promise<void>;
}
