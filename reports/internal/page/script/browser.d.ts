// Browsers have had this since 2023, but the declarations of TypeScript 4 lack it.
interface DecompressionStream extends GenericTransformStream {}
declare var DecompressionStream: {
  prototype: DecompressionStream;
  new (format: 'gzip'): DecompressionStream;
};
