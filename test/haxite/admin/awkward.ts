/** Items whose values a form or a spreadsheet would be tempted to change. */
export const awkwardItems = [
  { name: 'nulls' },
  {
    name: ' spaces ',
    notes: '',
    stock: 0,
    price: '0.000',
    checked: false,
    extra: '',
    photo: new Uint8Array(),
  },
  { name: 'two\nlines', notes: '\nLF\nCRLF\r\nCR\rend\n', seen: new Date('2024-02-29T23:59:59.120Z') },
  { name: '=1+1', notes: "'=quoted", stock: -5, price: '-1.234', weight: -1e-7, extra: -5, onSale: true },
  { name: '"a", b; <c> & \\ é😀', notes: '\ttab', serial: -(2n ** 63n), weight: 1.234, size: 'large' },
  { name: '@home', made: '0099-01-02', seen: new Date('2024-01-01T00:00:00Z'), photo: Uint8Array.of(251, 0) },
  { name: '+33 1', notes: '-', extra: { a: [1, null, 'x\ny'] }, checked: true, weight: 1e21 },
] as const;
