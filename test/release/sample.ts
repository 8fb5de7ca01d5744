export const password = 'plum harbour 47';

/** A value of every kind of field, as the fixtures hold it. */
export const sample = {
  short: 'Zoé 🦊',
  long: `two\r\nlines, 'quoted' and \\escaped`,
  whole: -9_007_199_254_740_991,
  huge: 9_223_372_036_854_775_807n,
  real: 0.1 + 0.2,
  money: '12345678901234567890.1234',
  flag: true,
  day: '2024-02-29',
  instant: new Date('2001-02-03T04:05:06.789Z'),
  mood: 'sad',
  data: { list: [1, 'é', null, { deep: false }] },
  blob: new Uint8Array([0, 39, 92, 255]),
  token: '0b7e4b1c-5d0a-4f3e-9c1d-2a6f8e7b9c01',
  absent: null,
};
