// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing, then builds.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const needed = Object.keys({ ...dependencies, ...devDependencies });
// npm writes .package-lock.json last, so an install that was interrupted lacks it.
const signs = ['.package-lock.json', ...needed.map((name) => `${name}/package.json`)];

if (!signs.every((file) => existsSync(`node_modules/${file}`))) {
  console.error('Installing dependencies; this happens once.');
  // No install script is needed for the simulator, so no compiler is either.
  // On Node.js 18, npm would warn at length about the linter and other tools that do not run here.
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  const { status } = spawnSync('npm', ['ci', ...flags], { stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error('`npm ci` failed. Mend the cause that it names above, then run this again.');
    process.exit(1);
  }
}

await import('./build.js');
