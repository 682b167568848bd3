import { Setting, headerName, list } from '../reader/index.js';

export class HeadersSettings {
  /** Request headers to pass on to subgraphs: a name, a prefix such as `x-*`, `*` for all, or `!name` to except one. */
  @Setting(list(headerName())) forward: string[] = [];

  /** Subgraphs' response headers to pass back to the client. Written like `Forward`; `[]` passes none. */
  @Setting(list(headerName())) passBack: string[] = ['set-cookie'];
}
