import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Writes a key and a self-signed certificate into a folder, and gives their paths in that order. */
export function writeCertificate(folder: string, name: string, altName: string): string[] {
  const [key, cert] = ['key.pem', 'cert.pem'].map((file) => join(folder, file));
  const request = `req -x509 -nodes -newkey rsa:2048 -subj /CN=${name} -addext subjectAltName=${altName}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  return [key, cert];
}
