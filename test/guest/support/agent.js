// Runs in the guest as root, and answers the host over a virtio port. One JSON line each way; requests may overlap.
//   {id, shell}  runs a command.    {id, socket, line}  sends one line to a Unix socket and returns the line it answers.
import { execFile } from 'node:child_process';
import { createReadStream, openSync, writeSync } from 'node:fs';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';

const port = openSync('/dev/virtio-ports/agent', 'r+');

function send(message) {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;) sent += writeSync(port, bytes, sent);
}

function runShell({ shell }, answer) {
  const options = { env: { PATH: process.env.PATH, HOME: '/root', LANG: 'C.UTF-8' }, maxBuffer: 1 << 26 };
  execFile('bash', ['-ec', shell], options, (error, stdout, stderr) =>
    answer({ status: error ? (error.code ?? 128) : 0, stdout, stderr }),
  ).stdin.end();
}

function askSocket({ socket, line }, answer) {
  const connection = connect(socket);
  let stdout = '';
  let stderr = '';
  connection.setEncoding('utf8').write(`${line}\n`);
  connection.on('data', (text) => (stdout += text).includes('\n') && connection.destroy());
  connection.on('error', (error) => (stderr = error.message));
  connection.on('close', () => answer({ status: stdout ? 0 : 1, stdout, stderr }));
}

send({ id: 0 });
for await (const line of createInterface({ input: createReadStream('', { fd: port }) })) {
  const request = JSON.parse(line);
  (request.shell ? runShell : askSocket)(request, (result) => send({ id: request.id, ...result }));
}
