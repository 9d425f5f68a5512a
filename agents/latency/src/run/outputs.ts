import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { VisorError } from 'taskvisor';
import { addRows, checkResultFile } from '../results/result-file.js';
import type { Row } from '../row.js';

const LIST = new Intl.ListFormat('en-GB');

/** The files of `--out`. One that fails costs the others nothing, and a run's rows always end up somewhere. */
export class Outputs {
  readonly #files: string[];
  readonly #say: (message: string) => void;
  #spareFolder: string | undefined;

  constructor(files: string[], say: (message: string) => void) {
    this.#files = files.filter((file, at) => files.findIndex((other) => resolve(other) === resolve(file)) === at);
    this.#say = say;
  }

  /** Throws if no file could take rows, or if one's name rules that out for good. Otherwise it only warns. */
  async check(): Promise<void> {
    const errors: VisorError[] = [];
    for (const file of this.#files) await checkResultFile(file).catch((error: VisorError) => errors.push(error));
    const isHopeless = errors.length === this.#files.length;
    const refusal = errors.find(({ code }) => code === 'RESULT_FILE_TYPE') ?? (isHopeless ? errors.at(-1) : undefined);
    for (const error of errors) {
      if (error !== refusal)
        this.#say(refusal ? error.message : `${error.message} Measuring goes on for the other files.`);
    }
    if (refusal) throw refusal;
  }

  /** Adds the rows to each file, and says where they went. Resolves with whether every file took them. */
  async add(rows: Row[]): Promise<boolean> {
    const written: string[] = [];
    const failed: string[] = [];
    for (const file of this.#files) {
      try {
        await addRows(file, rows, this.#say);
        written.push(file);
      } catch (error) {
        this.#say((error as Error).message);
        failed.push(file);
      }
    }
    const count = `${rows.length} ${rows.length === 1 ? 'row' : 'rows'}`;
    if (written.length > 0) this.#say(`Added ${count} to ${LIST.format(written)}.`);
    if (failed[0] === undefined) return true;

    // A page keeps summaries, from which the rows cannot be had again.
    const keeper = written.find((file) => !/\.html$/i.test(file)) ?? (await this.#rescue(failed[0], rows));
    const lead = `${LIST.format(failed)} did not get this run's ${count}.`;
    if (keeper !== undefined) {
      this.#say(`${lead} See the end of ${keeper}.`);
    } else {
      this.#say(`${lead} No other file could be written, so the lines below are all that is kept.`);
      for (const row of rows) console.error(JSON.stringify(row));
    }
    return false;
  }

  /** Beside the file that failed, or else among the temporary files. */
  async #rescue(failed: string, rows: Row[]): Promise<string | undefined> {
    const beside = `${failed}.unsaved.jsonl`;
    try {
      await addRows(beside, rows);
      return beside;
    } catch {
      try {
        this.#spareFolder ??= await mkdtemp(join(tmpdir(), 'visor-latency-'));
        const spare = join(this.#spareFolder, basename(beside));
        await addRows(spare, rows);
        return spare;
      } catch {
        this.#spareFolder = undefined;
        return undefined;
      }
    }
  }
}
