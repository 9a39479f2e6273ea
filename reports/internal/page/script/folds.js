// The result that the page opens with, and the sections that are folded away below it.

function showResults() {
  const results = [...document.querySelectorAll('.result')];
  const menu = byId('result-choice', HTMLSelectElement);
  offer(menu, results.map((result) => result.getAttribute('data-subject') ?? ''));
  showWithLabel(menu, results.length > 1);
  menu.addEventListener('change', () => {
    results.forEach((result, i) => result.toggleAttribute('hidden', i !== menu.selectedIndex));
  });
}

/** Has a link open the section that it leads to. */
function prepareFolds() {
  document.querySelectorAll('a[href^="#"]').forEach((link) => {
    const section = part((link.getAttribute('href') ?? '').slice(1));
    if (link.closest('nav')) link.toggleAttribute('hidden', section.hidden);
    link.addEventListener('click', () => section.querySelector(':scope > details')?.setAttribute('open', ''));
  });
  // A map that was folded away has had no width to fill.
  part('causes').querySelector('details')?.addEventListener('toggle', () => dispatchEvent(new Event('resize')));
}
