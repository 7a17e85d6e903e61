import { runAndExit } from './exit.js';
import { runProgram } from './program.js';

runAndExit(() => runProgram(process.argv));
