import { render } from 'preact';

interface Board {
  readonly name: string;
  readonly reservation: { readonly holder: string; readonly until: number } | null;
}

export default function show(element: HTMLElement, boards: readonly Board[]): void {
  render(
    <table>
      <thead>
        <tr>
          <th>Board</th>
          <th>Holder</th>
          <th>Until</th>
        </tr>
      </thead>
      <tbody>
        {boards.map(({ name, reservation }) => (
          <tr key={name}>
            <td>{name}</td>
            <td>{reservation?.holder ?? 'free'}</td>
            <td>{reservation && new Date(reservation.until * 1000).toLocaleString()}</td>
          </tr>
        ))}
      </tbody>
    </table>,
    element,
  );
}
