// `pinlane safe` for the unit: safe.entry.js CONFIG STATE_DIR. A load waits while this starts, so it is built into one
// file of its own, without the command line's parser or the daemon.
import { SERVICE_CONFIG } from '../access/locations.js';
import { runAndExit } from './exit.js';
import { safe } from './commands/safe.js';

const [config = SERVICE_CONFIG, stateDir] = process.argv.slice(2);
runAndExit(() => safe({ config, stateDir }));
