import { Injectable, Logger } from '@nestjs/common';
import { BehaviorSubject, type Observable } from 'rxjs';
import type { Lease, Registry } from '../../../registry/src/index.js';
import type { FederationDefinition } from '../definition/definition.builder.js';
import { SubgraphSettingsHost } from '../settings/subgraph-settings.host.js';
import type { PublicationState, SubgraphStatus } from './subgraph-status.js';

type Outcome = Pick<PublicationState, 'status' | 'error'>;

/** This instance's lease in each federation, and how each is doing. */
@Injectable()
export class PublicationLeases implements SubgraphStatus {
  private readonly logger = new Logger('SubgraphModule');
  private readonly states: BehaviorSubject<readonly PublicationState[]>;
  private readonly leases: Lease[] = [];

  constructor(private readonly host: SubgraphSettingsHost) {
    this.states = new BehaviorSubject<readonly PublicationState[]>(
      host.settings.federations.map(({ federationName, schemaName }) => ({
        federationName,
        schemaName,
        status: 'pending',
      })),
    );
  }

  get current(): readonly PublicationState[] {
    return this.states.value;
  }

  get changes$(): Observable<readonly PublicationState[]> {
    return this.states.asObservable();
  }

  hold(
    registry: Registry,
    { federationName, definition }: FederationDefinition,
    instance?: string,
  ): void {
    const ttlMs = this.host.settings.leaseDuration;
    try {
      const lease = registry.hold(federationName, definition, { instance, ttlMs });
      this.leases.push(lease);
      lease.state$.subscribe(({ exclusion, ...state }) => {
        this.report(federationName, state);
        if (exclusion)
          this.logger.warn(
            `${federationName} does not serve this release of "${definition.name}". ${exclusion}`,
          );
      });
    } catch (error) {
      this.report(federationName, { status: 'refused', error: (error as Error).message });
    }
  }

  report(federationName: string, { status, error }: Outcome): void {
    const states = this.current.map((state) => {
      if (state.federationName !== federationName) return state;
      const next = {
        federationName,
        schemaName: state.schemaName,
        status,
        ...(error && { error }),
      };
      this.log(next);
      return next;
    });
    this.states.next(states);
  }

  async release(): Promise<void> {
    await Promise.all(this.leases.map((lease) => lease.release()));
    this.states.complete();
  }

  private log({ federationName, schemaName, status, error }: PublicationState): void {
    const what = `"${schemaName}" to ${federationName}`;
    if (status === 'published') this.logger.log(`Published ${what}`);
    if (status === 'retrying')
      this.logger.warn(`Cannot publish ${what}, and will keep trying. ${error}`);
    if (status === 'refused') this.logger.error(`Cannot publish ${what}. ${error}`);
    if (status === 'removed') {
      this.logger.warn(
        `"${schemaName}" was removed from ${federationName}. Restart it to publish again.`,
      );
    }
    if (status === 'polled')
      this.logger.log(`No Redis is set: serving ${what} through _schemaDefinition`);
  }
}
