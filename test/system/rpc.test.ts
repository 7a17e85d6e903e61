import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { transform } from 'esbuild';
import { ErrorCode } from '../../src/rpc/index.js';
import { pinlane, startDaemon } from '../support/daemon.js';
import { BIN, ROOT, scratchFolder } from '../support/paths.js';

const run = promisify(execFile);
const page = readFileSync(path.join(ROOT, 'docs/reference/rpc.md'), 'utf8');
const blocks = [...page.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, language, code]) => ({ language, code }));
const examples = blocks.flatMap(({ language, code }, i) =>
  language === 'ts' ? [{ code, output: blocks[i + 1].code }] : [],
);

describe('docs/reference/rpc.md, against a real daemon', () => {
  let daemon;
  let env;
  const shell = (script) =>
    run('sh', ['-ec', `pinlane() { "${process.execPath}" "${BIN}" "$@"; }\n${script}`], { env });

  before(async () => {
    daemon = await startDaemon({ config: '[buttons.bell]\n[outputs.relay]' });
    env = { ...process.env, PINLANE_SOCKET: daemon.socket };
  });
  after(() => daemon.stop());

  it('has ctl lines that work', async () => {
    const { stdout } = await shell(blocks.find(({ language }) => language === 'console').code.replace(/^\$ /gm, ''));
    assert.equal(JSON.parse(stdout.split('\n')[1]).value, 1);
  });

  it('has a line for nc that works', async () => {
    const { stdout } = await shell(blocks.find(({ language }) => language === 'sh').code);
    assert.equal(JSON.parse(stdout).result.value, 1);
  });

  it('has a true transcript', async () => {
    const socket = net.connect(daemon.socket);
    const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
    const timeless = (text) => text.replace(/"timeMs":[\d.]+/, '');
    for (const line of blocks
      .find(({ code }) => code.startsWith('-->'))
      .code.trim()
      .split('\n')) {
      if (line.startsWith('-->')) socket.write(`${line.slice(4)}\n`);
      else assert.equal(timeless((await lines.next()).value), timeless(line.slice(4)));
    }
    socket.destroy();
  });

  it('has programs that print what it says', async () => {
    const folder = scratchFolder();
    mkdirSync(path.join(folder, 'node_modules'));
    symlinkSync(ROOT, path.join(folder, 'node_modules/pinlane'));
    assert.ok(examples.length >= 2);
    for (const { code, output } of examples) {
      const file = path.join(folder, 'example.mjs');
      writeFileSync(file, (await transform(code, { loader: 'ts' })).code);
      assert.equal((await run(process.execPath, [file], { env })).stdout, output);
    }
  });

  it('lists every error code', () => {
    for (const [name, code] of Object.entries(ErrorCode))
      assert.match(page, new RegExp(`\\| ${code} +\\| \`${name}\``));
  });

  it('is right that a second daemon on the socket exits, and the first serves on', async () => {
    const { configFile, socket } = daemon;
    const flags = ['--config', configFile, '--socket', socket, '--state-dir', scratchFolder(), '--telnet', 'off'];
    const { status, stdout, stderr } = await pinlane(['run', '--sim', ...flags]);
    assert.equal(status, 1);
    assert.match(stdout + stderr, /another pinlane daemon is running/);
    assert.equal((await daemon.ctl('get', 'bell')).name, 'bell');
  });
});

describe('the types of scripts and of the client', () => {
  const TYPED = `import { connect, startChild } from 'pinlane/client';
    import type { Script } from 'pinlane/scripts';
    import type { Operation } from 'pinlane';
    type Module = { add(a: number): Promise<number>; slow(): Operation<string>; count: number };
    const { functions } = await startChild<Module>('x');
    export const results: [number, string] = [await functions.add(1), await functions.slow()];
    // @ts-expect-error -- a wrong argument
    functions.add('1');
    // @ts-expect-error -- no function
    (await connect()).script<Module>('s').count;
    export const script: Script<{ ms: number }> = function* ({ devices, options, sleep }) {
      yield* sleep(options.ms);
      // @ts-expect-error -- an output has no effects
      devices.output('relay').play;
      // @ts-expect-error -- no such event
      yield* devices.button('bell').events.wait('pres');
    };`;

  it('accept the recipes and the examples, and refuse mistakes', async function () {
    this.timeout(600_000);
    const folder = scratchFolder();
    const entries = {
      '': 'index',
      '/lanes': 'lanes/index',
      '/client': 'rpc/index',
      '/scripts': 'daemon/scripting/index',
    };
    const compilerOptions = {
      ...{ noEmit: true, emitDeclarationOnly: false, declaration: false, allowJs: true, checkJs: true, rootDir: '/' },
      typeRoots: [path.join(ROOT, 'node_modules/@types')],
      paths: Object.fromEntries(
        Object.entries(entries).map(([name, file]) => [`pinlane${name}`, [`${ROOT}/src/${file}.ts`]]),
      ),
    };
    const project = { extends: `${ROOT}/tsconfig.json`, compilerOptions, include: ['.', `${ROOT}/config/scripts`] };
    writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify(project));
    [TYPED, ...examples.map(({ code }) => code)].forEach((code, i) =>
      writeFileSync(path.join(folder, `${i}.mts`), code),
    );
    const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
    await run(process.execPath, [tsc, '-p', folder]).catch(({ stdout }) => assert.fail(stdout));
  });
});
