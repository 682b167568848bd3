export { CACHE_CONTROL_HEADER, CACHE_TAGS_HEADER } from './cache-headers.js';
export { CoalescedTask } from './coalesced-task.js';
export { hashOf, sha256 } from './hash.js';
export { messageOf } from './message-of.js';
export { didYouMean, nearestName } from './nearest-name.js';
export { TimeSlice } from './time-slice.js';
export { isPlainObject, isText, isTextList } from './type-guards.js';
export { watchFiles } from './watch-files.js';
export { within } from './within.js';
