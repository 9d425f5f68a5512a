import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { createCertificates } from '../../src/server/certificates.js';

test('certificates are valid whatever the clock says', async () => {
  const certificates = await createCertificates('00');
  for (const pem of [certificates.authority, certificates.server]) {
    const { validFrom, validTo } = new X509Certificate(pem);
    expect([validFrom, validTo].map((date) => new Date(date).getUTCFullYear())).toEqual([1970, 9999]);
  }
});
