import type { DataReader } from 'hyparquet';
import { readVarInt } from 'hyparquet/src/thrift.js';

// The types of Thrift's compact protocol, in which the index and the pages' headers are written.
const [STOP, FALSE, BYTE, DOUBLE, BINARY, LIST, STRUCT] = [0, 2, 3, 7, 8, 9, 12];

/** Throws unless a whole struct is there. hyparquet makes room for a list before it has seen its elements. */
export function checkStruct({ view, offset }: DataReader): void {
  const reader = { view, offset };
  const byte = (): number => view.getUint8(reader.offset++);
  function skip(type: number): void {
    if (type === STRUCT) {
      for (let field = byte(); (field & 15) !== STOP; field = byte()) {
        if (field >> 4 === 0) readVarInt(reader);
        // A field's type holds its value if that is true or false.
        if ((field & 15) > FALSE) skip(field & 15);
      }
    } else if (type === LIST) {
      const head = byte();
      for (let left = head >> 4 === 15 ? readVarInt(reader) >>> 0 : head >> 4; left > 0; left--)
        skip(head & 15);
    } else if (type <= BYTE) byte();
    else if (type < DOUBLE) readVarInt(reader);
    else {
      const length = type === BINARY ? readVarInt(reader) >>> 0 : 8;
      reader.offset += length;
      if (reader.offset > view.byteLength) throw new Error('a value runs past its end');
    }
  }
  skip(STRUCT);
}
