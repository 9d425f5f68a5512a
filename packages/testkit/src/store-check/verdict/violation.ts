export interface Violation {
  kind: 'lost' | 'invented' | 'stored twice' | 'two holders' | 'back after ack' | 'stale read' | 'bad error' | 'stuck';
  text: string;
  /** The events that show it. */
  evidence: object[];
}
