import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { LoopRequest } from '../loop.js';
import { Checkpoint } from './checkpoint.js';
import { identityOf } from './file-lock.js';
import { explainFileError } from './refusals.js';
import { ResumedLoop } from './resumed-loop.js';

const MAX_IDLE_FILES = 16;

/** A job's checkpoints. They stay locked between its loops, so that no other run gets in halfway. */
export class Checkpoints {
  /** The digest of the program, or how to get it. */
  private code: string | (() => string);
  /** By identity, the least recently used first. */
  private readonly open = new Map<string, Checkpoint>();

  constructor(code: string | (() => string)) {
    this.code = code;
  }

  /** The same loop, which skips what the checkpoint holds and adds the rest to it. */
  resume(request: LoopRequest, path: string): LoopRequest {
    try {
      if (request.input.handOver === undefined) {
        throw new VisorError('BAD_OPTION', 'A queue remembers what is done by itself. Drop the option "checkpoint".');
      }
      if (typeof this.code === 'function') this.code = this.code();
      const loop = new ResumedLoop(request, this.checkpointAt(resolve(path)), this.code);
      return { ...request, input: loop, sink: loop.sink };
    } catch (error) {
      request.input.close();
      throw explainFileError(resolve(path), error);
    }
  }

  close(): void {
    for (const checkpoint of this.open.values()) this.drop(checkpoint);
  }

  private checkpointAt(path: string): Checkpoint {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    const known = stats && this.open.get(identityOf(stats));
    if (known?.users === 0 && !known.file.isAsLeft) this.drop(known);
    const checkpoint = (known && this.open.get(known.file.identity)) ?? new Checkpoint(path);
    this.open.delete(checkpoint.file.identity);
    const idle = [...this.open.values()].filter(({ users }) => users === 0);
    for (const old of idle.slice(0, -MAX_IDLE_FILES)) this.drop(old);
    this.open.set(checkpoint.file.identity, checkpoint);
    checkpoint.catchUp();
    return checkpoint;
  }

  private drop({ file }: Checkpoint): void {
    this.open.delete(file.identity);
    file.close();
  }
}
