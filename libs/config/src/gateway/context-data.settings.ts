import { Rule, Setting, headerName, text } from '../reader/index.js';

export class ContextDataSettings {
  /** The request header to read. */
  @Rule<ContextDataSettings>(({ header, claim }) =>
    !header === !claim ? 'give exactly one of "Header" and "Claim".' : undefined,
  )
  @Setting(headerName())
  header?: string;

  /** The claim of the verified JWT to read. */
  @Setting(text()) claim?: string;
}
