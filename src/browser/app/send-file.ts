import { authorization, refusal, unreachable } from './api.js';

/** Sends a file as a request's body. Unlike `fetch`, XMLHttpRequest tells how far it has got. */
export function sendFile<Answer>(
  name: string,
  file: File,
  parameters: Record<string, string>,
  onProgress: (share: number) => void,
  signal?: AbortSignal,
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', `/api/${name}?${new URLSearchParams({ name: file.name, ...parameters }).toString()}`);
    for (const [header, value] of Object.entries(authorization())) request.setRequestHeader(header, value);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onerror = () => reject(unreachable());
    request.onload = () => {
      if (request.status === 200) resolve(JSON.parse(request.responseText) as Answer);
      else reject(refusal(request.status, request.responseText));
    };
    signal?.addEventListener('abort', () => request.abort());
    request.send(file);
  });
}
