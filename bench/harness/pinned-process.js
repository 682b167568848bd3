import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const MEGABYTE = 1024 * 1024;

const [LOAD_CORE, MEASURED_CORE] = allowedCores();

export const pathOf = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

/** Moves this process, which runs the clients and subgraphs, off the measured core. */
export function pinHarness() {
  if (MEASURED_CORE === undefined) throw new Error('The benchmark needs two cores.');
  execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', LOAD_CORE, String(process.pid)]);
}

/** The user and system time of any process, to the hundredth of a second. */
export function cpuMillisecondsOf(pid) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const [user, system] = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) * 10;
}

/** A Node script or a native program on one core, with all its threads. */
export class PinnedProcess {
  output = '';

  constructor(program, args, { besideClients = false, env, cwd } = {}) {
    this.isNode = program.endsWith('.js');
    const node = [process.execPath, '--expose-gc', '--import', pathOf('harness/probe.js')];
    const command = [...(this.isNode ? node : []), pathOf(program), ...args];
    const core = besideClients ? LOAD_CORE : MEASURED_CORE;
    this.child = spawn('taskset', ['--cpu-list', core, ...command], {
      cwd,
      env: { ...process.env, NODE_ENV: 'production', ...env },
      stdio: ['ignore', 'pipe', 'pipe', this.isNode ? 'ipc' : 'ignore'],
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream.on('data', (text) => (this.output = this.output.slice(-4000) + text));
    }
    // A native program has no probe to tell it that the harness has gone.
    const kill = () => this.child.kill('SIGKILL');
    process.once('exit', kill);
    this.exited = once(this.child, 'exit').finally(() => process.off('exit', kill));
  }

  get isRunning() {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  /** Runs a command of probe.js. */
  ask(command, argument) {
    this.child.send({ command, argument });
    return this.nextResult();
  }

  async cpuMilliseconds() {
    return this.isNode ? this.ask('cpuMilliseconds') : cpuMillisecondsOf(this.child.pid);
  }

  /** Saves a CPU profile of `work` in `folder`, if one is given. */
  async profiled(folder, name, work) {
    if (!folder || !this.isNode) return work();
    await this.ask('startProfile');
    const result = await work();
    mkdirSync(folder, { recursive: true });
    await this.ask('saveProfile', join(folder, `${name}.cpuprofile`));
    return result;
  }

  async nextResult() {
    const [message] = await Promise.race([once(this.child, 'message'), this.exited]);
    if (!this.isRunning) throw new Error(`A measured process ended:\n${this.output}`);
    return message.result;
  }

  get residentBytes() {
    return this.#kilobytes('VmRSS') * 1024;
  }

  get peakBytes() {
    return this.#kilobytes('VmHWM') * 1024;
  }

  async stop() {
    this.child.kill('SIGKILL');
    await this.exited;
  }

  #kilobytes(name) {
    return parseInt(statusOf(this.child.pid, name));
  }
}

function statusOf(pid, name) {
  return new RegExp(`${name}:\\s*(.*)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1];
}

function allowedCores() {
  return statusOf(process.pid, 'Cpus_allowed_list')
    .split(',')
    .flatMap((span) => span.split('-'));
}
