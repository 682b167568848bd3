import { Rule, Setting, flag, headerName, text } from '../reader/index.js';

export class ContextDataSettings {
  /** The request header to read. */
  @Rule<ContextDataSettings>(({ header, claim, required }) => {
    if (header && claim) return 'give exactly one of "Header" and "Claim".';
    if (header || claim || required !== undefined) return undefined;
    return 'give exactly one of "Header" and "Claim", or "Required" alone for a value from code.';
  })
  @Setting(headerName())
  header?: string;

  /** The claim of the verified JWT to read. */
  @Setting(text()) claim?: string;

  /** `true`: without the value, a field that needs it fails and nothing is called. `false`: null is sent. */
  @Setting(flag()) required?: boolean;
}
