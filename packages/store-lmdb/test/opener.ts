// A process that opens and closes a store, over and over: opener FOLDER TIMES
import { Environment } from '../src/environment.js';

async function main([folder = '', times]: string[]): Promise<void> {
  for (let round = 0; round < Number(times); round++) await (await Environment.open(folder)).close();
}

void main(process.argv.slice(2));
