import { scopeOf } from '../../v4/string-to-sign.js';
import type { ChunkScheme } from '../../vendor.js';
import { DIALECT } from '../signing.js';
import { encodeChunks, encodedLength, encodeEnd } from './encoder.js';
import { emptyRequest, readChunkedUpload, seedRequest } from './request.js';
import { SignatureChain } from './signature-chain.js';

export const chunks: ChunkScheme = {
  read: readChunkedUpload,

  frame(upload, size, trailer) {
    const length = encodedLength(size, upload.chunkSize, trailer);
    return {
      request: length === 0 ? emptyRequest(upload, trailer) : seedRequest(upload, size, length),
      length,
    };
  },

  startEncoder(config, authorization) {
    const seed = authorization.split('Signature=').at(-1) as string;
    const key = config.signingKey(config.lifetime());
    const chain = new SignatureChain(
      scopeOf(DIALECT, config.context),
      key,
      seed,
      config.dependencies.primitives,
    );
    return { encode: (some) => encodeChunks(chain, some), end: (trailer) => encodeEnd(chain, trailer) };
  },
};
