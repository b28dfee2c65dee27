import { notSupported } from '../../core/errors.js';
import type { Node } from '../syntax/node.js';
import { readPlainName } from './declared-names.js';
import type { FunctionStatement } from './statement-tree.js';
import { readDataType, readString } from './terms.js';

export const FUNCTION_READERS: Readonly<Record<string, (node: Node) => FunctionStatement>> = {
  createFunction(node) {
    const language = node.optional('language')?.child('string');
    const isLua = language !== undefined && readString(language).toLowerCase() === 'lua';
    if (!isLua) throw notSupported("a user-defined function in any LANGUAGE but 'lua'");
    if (node.has('AGGREGATE') || node.has('BUFSIZE')) throw notSupported('a user-defined AGGREGATE, or its BUFSIZE,');
    return {
      kind: 'createFunction',
      function: readPlainName(node.child('name')),
      source: readString(node.child('string')),
      returns: readDataType(node.child('dataType')),
      orReplace: node.has('REPLACE'),
      ifNotExists: node.has('ifNotExists'),
    };
  },
  dropFunction: (node) => ({
    kind: 'dropFunction',
    function: readPlainName(node.child('name')),
    ifExists: node.has('ifExists'),
  }),
};
