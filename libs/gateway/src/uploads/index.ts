import { UploadReader } from './upload-reader.js';

export type { UploadRequest } from './upload-reader.js';
export type { UploadedFile } from './uploaded-file.js';
export { UploadReader };

export const uploadsProviders = [UploadReader];
