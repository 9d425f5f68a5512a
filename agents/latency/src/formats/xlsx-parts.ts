import { posix } from 'node:path';
import { walkXml, type XmlSource, type XmlVisitor } from './xml-walk.js';

export interface Relation {
  id: string;
  type: string;
  /** A URL, or a path from the folder of the part that refers to it. */
  target: string;
}

/** The part that lists what this part refers to. The archive itself has the name ''. */
export function relationsPartOf(part: string): string {
  return posix.join(posix.dirname(part), '_rels', `${posix.basename(part)}.rels`);
}

export function readRelations(xml: XmlSource): Relation[] {
  const relations: Relation[] = [];
  walkXml(xml, {
    open({ name, attributes: { Id = '', Type = '', Target = '' } }) {
      if (name === 'Relationship') relations.push({ id: Id, type: Type, target: Target });
    },
  });
  return relations;
}

/** The texts that cells refer to by number, with their `_xHHHH_` escapes still in them. */
export function readSharedStrings(xml: XmlSource): string[] {
  const strings: string[] = [];
  walkXml(
    xml,
    sharedStringsVisitor((text) => strings.push(text)),
  );
  return strings;
}

export function sharedStringsVisitor(onString: (text: string) => void): XmlVisitor {
  let runs = '';
  return {
    close({ name, parent, text }) {
      // An rPh holds the pronunciation of the text.
      if (name === 't' && parent !== 'rPh') runs += text;
      if (name !== 'si') return;
      onString(runs);
      runs = '';
    },
  };
}
