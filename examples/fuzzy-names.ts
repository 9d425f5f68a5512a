// Finds the nearest known surname for each misspelt one, with a service that runs in three replicas.
//
//   npm install fastest-levenshtein
//   visor run examples/fuzzy-names.ts [NAME...]
import { closest } from 'fastest-levenshtein';
import { main, service } from 'taskvisor';

const SURNAMES = ['Andersen', 'Garcia', 'Hansen', 'Jensen', 'Johnson', 'Kowalski', 'Nguyen', 'Nielsen', 'Okafor'];

const Names = service(
  'names',
  class {
    constructor(private readonly known: string[]) {}

    find(name: string): string {
      return closest(name, this.known);
    }
  },
);

main(async (cluster, args) => {
  // A search is safe to repeat, so another replica may take it over from one that is lost.
  const names = await cluster.start(Names, { args: [SURNAMES], replicas: 3, idempotent: ['find'] });
  const wanted = args.length > 0 ? args : ['Jensn', 'Ngyuen', 'Kovalsky'];
  const lines = await Promise.all(wanted.map(async (name) => `${name} -> ${await names.find(name)}`));
  console.log(lines.join('\n'));
});
