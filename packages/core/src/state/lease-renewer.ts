/** Holds things for those who keep renewing their claim. A lease is text, so that any thread can do that. */
export interface LeaseRenewer {
  /** Ignores those that have ended. */
  renew(leases: string[]): Promise<void>;
}
