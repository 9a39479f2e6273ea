async function main() {
  /** @type {Data} */
  const data = {
    networks: [],
    groups: [],
    trials: [],
    cases: [],
    ...JSON.parse(part('data').textContent ?? ''),
  };
  document.querySelectorAll('a.experiment').forEach((link, run) => {
    const file = new Blob([data.experiments[run]], { type: 'application/json' });
    link.setAttribute('href', URL.createObjectURL(file));
  });
  if (data.trials.length > 0) {
    showResults();
    const player = new Player(data);
    /** @type {PlayButton} */
    const playButton = (...which) => player.playButton(...which);
    linkBreaches(data, playButton);
    showCauses(data, playButton);
    showDistributions(data);
    new TrialList(data, playButton).show();
    await player.show();
  }
  prepareFolds();
  document.body.classList.add('ready');
}
