import { VisorError } from 'taskvisor';
import type { XmlSource } from '../formats/xml-walk.js';

/** The XML of a list, whose errors name the list and the line. */
export function listXml(name: string, xml: string): XmlSource {
  // XML allows nothing before its declaration, but templates often leave blank lines there.
  const body = xml.trimStart();
  return {
    chunks: [body],
    firstLine: 1 + xml.slice(0, xml.length - body.length).replace(/[^\n]+/g, '').length,
    damaged(reason, line) {
      const why = reason.replace(/^\d+:\d+: |\.$/g, '').slice(0, 80);
      const message = `${name} is damaged at line ${line} of its XML (${why}). Save or fetch it again.`;
      return new VisorError('LIST_UNREADABLE', message);
    },
  };
}
