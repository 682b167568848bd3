export interface Release {
  label: string;
  field: string;
  url: string;
  state: 'in' | 'rolled back' | 'deactivated';
  hasRun: boolean;
  isAbandoned: boolean;
}

export interface Instance {
  id: string;
  release: Release;
  isDead: boolean;
}

/** The rules of "Releases" in docs/registry.md for one service, with no store and no time. */
export class ReleaseModel {
  readonly releases: Release[] = [];
  /** A killed instance counts until another notices. */
  instances: Instance[] = [];
  /** Undefined when the service is not in the graph. */
  private current?: Release;
  private isChosen = false;

  /** The first gets the calls. */
  get served(): Release[] {
    const { current } = this;
    if (!current) return [];
    if (this.isChosen) return [current];
    const beside = this.running('rolled back').filter(({ url }) => url === current.url);
    return [...new Set([current, ...this.running('in'), ...beside])];
  }

  start(instance: Instance) {
    const { release } = instance;
    this.drop(({ isDead }) => isDead);
    if (!this.releases.includes(release)) this.releases.push(release);
    this.instances.push(instance);
    if (!release.hasRun && release.state === 'in') this.isChosen = false;
    if (!this.current && release.state === 'in') this.isChosen = false;
    Object.assign(release, { hasRun: true, isAbandoned: false });
    this.follow();
  }

  stop(instance: Instance) {
    this.drop((it) => it === instance);
  }

  /** What the heartbeats of the living lead to. */
  settle() {
    const isWatched = this.instances.some(({ isDead }) => !isDead);
    if (isWatched) this.drop(({ isDead }) => isDead);
  }

  publish(release: Release) {
    const { current } = this;
    this.releases.push(release);
    const isRepeat = current?.field === release.field && current.url === release.url;
    if (!isRepeat || this.isChosen) return this.choose(release);
    this.current = release;
    this.follow();
  }

  /** False if there is nothing to go back to. */
  rollback(target = this.previous()) {
    if (!target) return false;
    for (const later of this.releases.slice(this.releases.indexOf(target) + 1)) {
      if (later.state === 'in') later.state = 'rolled back';
    }
    this.choose(target);
    return true;
  }

  deactivate(release: Release) {
    release.state = 'deactivated';
    if (this.current && release !== this.current) return;
    this.current = undefined;
    this.isChosen = false;
    if (this.running('in').length > 0) return this.follow();
    const others = this.releases.filter(({ state }) => state !== 'deactivated');
    const successor = this.before(release).at(0) ?? others.at(-1);
    if (successor) this.choose(successor);
  }

  private previous() {
    const { current, releases } = this;
    const later = current ? releases.slice(releases.indexOf(current) + 1) : [];
    const hasFailedLater = later.some(({ state, isAbandoned }) => state === 'in' && isAbandoned);
    return hasFailedLater ? current : this.before(current).at(0);
  }

  private choose(release: Release) {
    Object.assign(release, { state: 'in', isAbandoned: false });
    this.current = release;
    this.isChosen = true;
  }

  private follow() {
    if (!this.isChosen) this.current = this.running('in').at(0) ?? this.current;
  }

  private drop(isGone: (instance: Instance) => boolean) {
    const gone = this.instances.filter(isGone);
    this.instances = this.instances.filter((it) => !gone.includes(it));
    for (const { release } of gone) {
      const isOutlived = this.running('in').some((it) => this.before(release).includes(it));
      if (isOutlived && !this.isRunning(release)) release.isAbandoned = true;
    }
    this.follow();
  }

  private before(release: Release | undefined) {
    const earlier = this.releases.slice(0, release && this.releases.indexOf(release));
    const usable = earlier.filter(({ state }) => state === 'in').reverse();
    return usable.sort((a, b) => Number(a.isAbandoned) - Number(b.isAbandoned));
  }

  private running(state: Release['state']) {
    return this.releases.filter((it) => it.state === state && this.isRunning(it)).reverse();
  }

  private isRunning(release: Release) {
    return this.instances.some((it) => it.release === release);
  }
}
