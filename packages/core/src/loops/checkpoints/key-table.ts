const FIRST_SLOTS = 256;
const WORDS = 4;

/** Numbers above 0, by 16-byte digest. A `Map` would take several times the memory, and ends at 2^24 keys. */
export class KeyTable {
  private size = 0;
  private keys = new Int32Array(FIRST_SLOTS * WORDS);
  private values = new Float64Array(FIRST_SLOTS);
  private readonly sought = new Int32Array(WORDS);

  /** 0 for a key that is not there. */
  get(key: Buffer): number {
    return this.values[this.slotOf(this.wordsOf(key), 0)] as number;
  }

  set(key: Buffer, value: number): void {
    if (this.put(this.wordsOf(key), 0, value) && ++this.size > this.values.length * 0.75) this.grow();
  }

  private wordsOf(key: Buffer): Int32Array {
    for (let word = 0; word < WORDS; word++) this.sought[word] = key.readInt32LE(word * 4);
    return this.sought;
  }

  /** True if the key is new. */
  private put(words: Int32Array, at: number, value: number): boolean {
    const slot = this.slotOf(words, at);
    const isNew = this.values[slot] === 0;
    for (let word = 0; word < WORDS; word++) this.keys[slot * WORDS + word] = words[at + word] as number;
    this.values[slot] = value;
    return isNew;
  }

  private slotOf(words: Int32Array, at: number): number {
    const { keys, values } = this;
    const mask = values.length - 1;
    for (let slot = (words[at] as number) & mask; ; slot = (slot + 1) & mask) {
      if (values[slot] === 0) return slot;
      let word = 0;
      while (word < WORDS && keys[slot * WORDS + word] === words[at + word]) word++;
      if (word === WORDS) return slot;
    }
  }

  private grow(): void {
    const { keys, values } = this;
    this.keys = new Int32Array(keys.length * 2);
    this.values = new Float64Array(values.length * 2);
    for (let slot = 0; slot < values.length; slot++) {
      if (values[slot] !== 0) this.put(keys, slot * WORDS, values[slot] as number);
    }
  }
}
