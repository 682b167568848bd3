import { Setting, headerName, list } from '../reader/index.js';

export class HeadersSettings {
  /** Request headers to pass on to subgraphs; `*` passes all. */
  @Setting(list(headerName())) forward: string[] = [];

  /** Subgraphs' response headers to pass back to the client, such as `set-cookie`. */
  @Setting(list(headerName())) passBack: string[] = [];
}
