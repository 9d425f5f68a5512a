import { SaxesParser } from 'saxes';
import { VisorError } from 'taskvisor';

const MAX_DEPTH = 100;

export interface XmlElement {
  /** Without its namespace prefix, as are the parent's name and the attributes' names. */
  name: string;
  parent: string | undefined;
  attributes: Record<string, string>;
  text: string;
  line: number;
}

export interface XmlVisitor {
  open?(element: XmlElement): void;
  close?(element: XmlElement): void;
}

/** Visits each element. Entities that the document defines are never expanded or fetched. */
export function walkXml(name: string, xml: string, visitor: XmlVisitor): void {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const local = (qualified: string): string => qualified.slice(qualified.indexOf(':') + 1);
  // XML allows nothing before its declaration, but templates often leave blank lines there.
  const body = xml.trimStart();
  const linesAbove = xml.slice(0, xml.length - body.length).replace(/[^\n]+/g, '').length;
  const refuse = (why: string): never => {
    const message = `${name} is damaged at line ${parser.line + linesAbove} of its XML (${why}). Save or fetch it again.`;
    throw new VisorError('LIST_UNREADABLE', message);
  };
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.on('error', (error) => refuse(error.message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 80)));
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    const attributes: Record<string, string> = {};
    for (const key in tag.attributes) attributes[local(key)] = tag.attributes[key] as string;
    const line = parser.line + linesAbove;
    const element = { name: local(tag.name), parent: open.at(-1)?.name, attributes, text: '', line };
    if (open.push(element) > MAX_DEPTH) refuse('nested too deeply');
    visitor.open?.(element);
  });
  parser.on('closetag', () => {
    const element = open.pop();
    if (element) visitor.close?.(element);
  });
  parser.write(body).close();
}
