// Answers over HTTP and HTTPS after a pause, in two parts, and ends with its parent. "/moved" redirects.
require('reflect-metadata');
const { KeyObject, webcrypto } = require('node:crypto');
const { once } = require('node:events');
const x509 = require('@peculiar/x509');

const PAUSE_MS = 20;
const HALF = Buffer.alloc(50_000);
const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };

function answer(request, response) {
  setTimeout(() => {
    if (request.url === '/moved') return response.writeHead(302, { Location: '/', Connection: 'close' }).end();
    response.writeHead(200, { 'Content-Length': 2 * HALF.length }).write(HALF);
    setTimeout(() => response.end(HALF), PAUSE_MS);
  }, PAUSE_MS);
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function main() {
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: 'CN=localhost',
    notBefore: new Date(Date.now() - 60_000),
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [new x509.SubjectAlternativeNameExtension([{ type: 'dns', value: 'localhost' }])],
  });
  const cert = certificate.toString('pem');
  const key = KeyObject.from(keys.privateKey).export({ format: 'pem', type: 'pkcs8' });
  process.send({
    ca: cert,
    httpPort: await listen(require('node:http').createServer(answer)),
    httpsPort: await listen(require('node:https').createServer({ cert, key }, answer)),
  });
}

process.on('disconnect', () => process.exit());
main();
